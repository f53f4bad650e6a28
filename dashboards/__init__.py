"""The web pages and the monthly report. Their figures come from the views."""
