"""Buildings, greenhouses and stores, which the sun and the night air keep in a band."""
