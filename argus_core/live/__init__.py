"""`argus run --watch`: a page that shows a run as it goes, with buttons to hold, resume and land."""
