"""What kinds of asset are built from: channels, irradiance and metering."""
