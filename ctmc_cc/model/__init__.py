"""The center as frozen, validated, plain data. Nothing here compiles or touches a file."""
