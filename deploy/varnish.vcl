vcl 4.1;

# Caches what Boxturtle marks with box:maxAge, and lets it purge by tag:
#   boxturtle serve --purge http://127.0.0.1:6081/

import std;

backend api {
  .host = "127.0.0.1";
  .port = "9000";
}

# The addresses of Boxturtle's replicas.
acl purgers {
  "127.0.0.1";
  "::1";
}

sub vcl_recv {
  if (req.method == "PURGE") {
    # Behind a local TLS proxy every client is 127.0.0.1, but arrives with a longer X-Forwarded-For.
    if (client.ip !~ purgers || req.http.X-Forwarded-For ~ ",") {
      return (synth(403));
    }
    if (std.ban("obj.http.Cache-Tags ~ " + req.http.Cache-Tags-Regex)) {
      return (synth(200));
    }
    return (synth(400, std.ban_error()));
  }
}

sub vcl_backend_response {
  # Without tags, no write could purge it.
  if (!beresp.http.Cache-Tags || beresp.http.Cache-Control !~ "max-age") {
    set beresp.uncacheable = true;
  }
  # Never serve a stale copy while a fresh one is fetched.
  set beresp.grace = 0s;
}

sub vcl_deliver {
  unset resp.http.Cache-Tags;
}
