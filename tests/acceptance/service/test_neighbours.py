"""Behind a proxy's prefix, called from other sites' pages, and sharing a Redis."""

import shutil

import httpx
import pytest
from playwright.sync_api import expect

import pfds
from tests.support.data import QUICK, require
from tests.support.processes import Process, Service, free_port, until

NGINX = """
daemon off; master_process off; pid {folder}/nginx.pid; error_log stderr;
events {{}}
http {{
  access_log off;
  client_body_temp_path {folder}/body; proxy_temp_path {folder}/proxy; fastcgi_temp_path {folder}/a;
  uwsgi_temp_path {folder}/b; scgi_temp_path {folder}/c;
  server {{ listen 127.0.0.1:{ports[0]}; location /tools/mds/ {{ proxy_pass {url}/; }} }}
  server {{
    listen 127.0.0.1:{ports[1]};
    location /tools/mds/ {{ proxy_pass {url}; proxy_set_header Host $http_host; }}
  }}
  server {{ listen 127.0.0.1:{ports[2]}; default_type text/html; return 200 "<p>Another site"; }}
}}
"""


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    """A proxy that strips the prefix and rewrites Host, one that keeps both, and another site."""
    nginx = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
    require(nginx, "nginx is not installed")
    folder, ports = tmp_path_factory.mktemp("proxy"), [free_port() for _ in range(3)]
    urls = [f"http://127.0.0.1:{port}" for port in ports]
    with Service(
        folder, root_path="/tools/mds/", cors_origins=urls[2], allowed_hosts="maps.test"
    ) as service:
        (folder / "nginx.conf").write_text(
            NGINX.format(folder=folder, ports=ports, url=service.url)
        )
        with Process([nginx, "-e", "stderr", "-c", folder / "nginx.conf"], folder / "nginx.log"):
            until(lambda: httpx.get(urls[2], trust_env=False))
            yield urls


@pytest.mark.parametrize("proxy", [0, 1], ids=["stripped", "kept"])
def test_everything_works_under_a_prefix(sites, page, proxy):
    root = f"{sites[proxy]}/tools/mds"
    with pfds.Client(root) as client, httpx.Client(base_url=sites[proxy], trust_env=False) as http:
        assert client.solve(**QUICK) == pfds.solve(**QUICK)
        posted = http.post(f"{root}/v1/jobs", json=QUICK)
        links = posted.json()["links"]
        assert "event: succeeded" in http.get(links["events"]).text
        for link in (posted.headers["location"], links["map"], links["page"]):
            assert http.get(link).status_code == 200
        assert http.get(f"{root}/v1/jobs/").json()["jobs"]
        assert http.put(links["self"]).headers["allow"] == "DELETE, GET, HEAD"
        assert http.get(f"{root}/openapi.json").json()["servers"] == [{"url": "/tools/mds"}]
    page.goto(f"{root}/")
    page.get_by_role("button", name="Try it").click()
    expect(page.locator("#curl")).to_contain_text(f"curl {root}/v1/jobs")
    expect(page.locator("#plot svg").first).to_be_visible()
    expect(page.locator("#plots img").first).to_be_visible()
    assert page.url.startswith(f"{root}/?job=")
    page.get_by_role("link", name="API docs").click()
    expect(page.get_by_text("Finish Job")).to_be_visible()
    assert [url for url in page.asked if url.startswith("http") and not url.startswith(root)] == []


def test_only_the_pages_of_named_sites_may_call(sites, page):
    call = """async ([url, body]) => {
      const headers = { "Content-Type": "application/json", Prefer: "wait=30", "Idempotency-Key": location.host };
      const response = await fetch(url, { method: "POST", headers, body: JSON.stringify(body) }).catch(() => null);
      return response && [response.status, response.headers.get("Location").includes("/v1/jobs/")];
    }"""
    target = f"{sites[0]}/tools/mds/v1/jobs"
    page.goto(sites[2])
    assert page.evaluate(call, [target, QUICK]) == [200, True]
    page.goto(f"{sites[1]}/elsewhere")
    assert page.evaluate(call, [target, QUICK]) is None
    plain = httpx.post(target, json=QUICK, headers={"Origin": sites[1]}, trust_env=False)
    assert plain.status_code == 403


@pytest.mark.parametrize("proxy", [0, 1], ids=["rewritten", "passed on"])
def test_the_page_submits_on_plain_http_under_an_allowed_name_and_no_other(sites, page, proxy):
    """The browser maps every name under .test to loopback."""
    for name, status in ("maps.test", 202), ("other.test", 403):
        page.goto(f"{sites[proxy].replace('127.0.0.1', name)}/tools/mds/")
        with page.expect_response(
            lambda r: r.request.method == "POST" and "/jobs" in r.url
        ) as sent:
            page.get_by_role("button", name="Try it").click()
        assert sent.value.status in (status, 200 * (status == 202))
