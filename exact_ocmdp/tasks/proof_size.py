def check_size(certificate, verified):
    pass
