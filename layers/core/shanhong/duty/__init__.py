"""The mobile duty platform of GF 61/T YJ001.4, split inside as the hub is."""
