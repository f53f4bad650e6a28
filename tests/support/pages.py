from urllib.parse import urlencode

ODD_SITE = 'نیروگاه <img src=x> "a"/&#'
ODD_ASSET = "=cmd<a href='x'>b"


def every_page(home):
    """Each address, with how many charts it has at least."""
    pages = {"/": 0, "/health": 0, "/day?site=new00": 0, "/history?site=new00": 0}
    pages["/site?site=new00"] = 0
    pages["/history?site=site&start=2025-06-03&end=2025-06-03"] = 5
    for name, charts in (("site", 5), (ODD_SITE, 1)):
        query = urlencode({"site": name})
        pages |= {f"/day?{query}": charts, f"/history?{query}": charts, f"/health?{query}": 1}
        pages[f"/site?{query}"] = 1
        pages[f"/report?{query}&month=2025-06"] = 0
    for fault in home.rows("select id, site from faults"):
        pages[f"/faults/{fault['id']}?{urlencode({'site': fault['site']})}"] = 1
    return pages
