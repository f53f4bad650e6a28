"""Speed beside peers, and how cost grows: python -m benchmarks.speed [PART...]"""
