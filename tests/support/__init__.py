"""What tests share: small problems, random problems and a brute force."""
