window.SwaggerUIBundle({
  dom_id: '#swagger',
  url: 'openapi.json',
  validatorUrl: null,
  // The page may have been opened by another of the server's names, such as 127.0.0.1.
  requestInterceptor(request) {
    const { pathname, search } = new URL(request.url, location.href)
    return Object.assign(request, { url: location.origin + pathname + search })
  },
})
