"""From raw readings to samples that can be trusted: masking, alignment and validation."""
