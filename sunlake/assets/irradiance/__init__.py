"""From the sun's position and the site's pyranometers to the irradiance on an asset."""
