"""The abstract domains. Each implements `qil.domains.base.State`."""
