"""The chapters' MyST as the editions other than the site read it: numbers, citations, boxes."""
