"""The lab: JupyterLite, with a Python that has the library before the first cell runs."""
