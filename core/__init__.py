def read_counts(p):
    from .files.reader import read_file

    return read_file(p.name, p.read_bytes()).counts
