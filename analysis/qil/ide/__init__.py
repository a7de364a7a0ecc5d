"""What an editor shows and does, in terms of offsets and plain values rather than LSP."""
