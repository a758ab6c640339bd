"""The product, in layers: sdk, web and features, access, records, table, base. Each imports only those after it."""
