"""The toolkit that routes are written with: typed handlers, errors, paging and OpenAPI."""
