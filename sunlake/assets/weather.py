"""A weather station. Its readings make the site's sky figures and serve the other assets."""

from sunlake.assets.asset import Asset


class Weather(Asset):
    pass
