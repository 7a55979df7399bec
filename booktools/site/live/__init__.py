"""The site's live figures. Their exact curves are made here, and static/live draws them."""
