"""Reading text: tokens, the parser, its vocabulary and its limits. Nothing here evaluates it."""
