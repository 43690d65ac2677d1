"""The course as a static web site: a book to read, and a lab that runs in the browser."""
