"""The (+,x) program that grammars and circuits both become, and its membership oracle."""
