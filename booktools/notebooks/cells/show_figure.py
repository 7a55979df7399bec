"""What a notebook calls in place of `plt.show`. Its imports stay clear of the chapter's names."""


def show_figure(alt: str) -> None:
    """Show the current figure, with a description for a reader who cannot see it."""
    from base64 import b64encode
    from html import escape
    from io import BytesIO

    import matplotlib.pyplot as plt
    from IPython.display import display

    file = BytesIO()
    plt.savefig(file, format="png", dpi="figure", facecolor="auto", bbox_inches="tight")
    plt.close()
    png = b64encode(file.getvalue()).decode()
    image = f'<img src="data:image/png;base64,{png}" alt="{escape(alt)}" style="max-width:100%">'
    # Front ends agree on no field for alt text, but all show HTML. The PNG is for export to PDF.
    display({"text/html": image, "image/png": png, "text/plain": alt}, raw=True)
