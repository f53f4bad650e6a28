"""Measurements of sunlake from outside, through its command line and views."""
