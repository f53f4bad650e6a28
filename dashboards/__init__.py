"""The web pages, the monthly report and the demo's summary. Their figures come from the views."""
