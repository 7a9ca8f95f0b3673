"""Certificates: an untrusted writer, and a small trusted checker."""
