"""The host's side of a board at the end of a link. See docs/board.md and docs/link.md."""
