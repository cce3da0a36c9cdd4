"""Error rates and power, by running the real procedures on made-up studies."""
