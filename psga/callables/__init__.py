"""A user's function: calling it, and reading its result. The paper's runs use none of this."""
