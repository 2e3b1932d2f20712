"""shanhong (山洪): a serverless flash-flood warning hub."""

__version__ = "0.1.0"
