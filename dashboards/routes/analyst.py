"""The pages of the analyses."""

from fastapi import APIRouter

router = APIRouter()
