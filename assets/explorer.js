// Sends the explorer's forms as the JSON requests that any client would make.
const COOKIE = 'boxturtle_token'
const base = new URL(document.body.dataset.base)

const savedToken = () => document.cookie.match(new RegExp(`(?:^|; )${COOKIE}=([^;]+)`))?.[1]

/** The cookie signs page loads in. It never authorizes a write: that takes the header. */
function saveToken(token) {
  const secure = location.protocol === 'https:' ? '; Secure' : ''
  const value = encodeURIComponent(token.trim().replace(/^bearer\s+/i, ''))
  document.cookie = `${COOKIE}=${value}; Path=${base.pathname}; SameSite=Strict${secure}${value ? '' : '; Max-Age=0'}`
  location.reload()
}

function call(url, { headers, ...init } = {}) {
  const token = savedToken()
  return fetch(url, {
    ...init,
    headers: {
      Accept: 'application/ld+json',
      ...(token && { Authorization: `Bearer ${token}` }),
      ...headers,
    },
  })
}

function valueOf(input) {
  if (input.multiple) return [...input.selectedOptions].map(({ value }) => value)
  if ('json' in input.dataset) return input.value.trim() ? JSON.parse(input.value) : null
  if ('many' in input.dataset) return input.value.split('\n').filter((line) => line.trim())
  if (input.value === '') return null
  return input.type === 'datetime-local' ? `${input.value}Z` : input.value
}

function isChanged(input) {
  if (!input.options) return input.value !== (input.dataset.initial ?? input.defaultValue)
  return [...input.options].some(
    ({ selected, defaultSelected, value }) => value && selected !== defaultSelected,
  )
}

/** Only what was changed is sent, so that an input's rounding never touches a stored value. */
function bodyOf(form) {
  const inputs = [...form.querySelectorAll('[name]')]
  if (inputs.length === 0) return undefined
  let body = JSON.parse(form.dataset.shown ?? '{}')
  for (const input of inputs) {
    const fail = (message) =>
      Object.assign(new Error(message), { violations: [{ propertyPath: input.name, message }] })
    if (input.validity.badInput) throw fail('This is not complete, or not a valid value.')
    if (!isChanged(input)) continue
    try {
      const keys = input.name.split('.')
      const last = keys.pop()
      if (last === '') body = valueOf(input) ?? {}
      else keys.reduce((holder, key) => (holder[key] ??= {}), body)[last] = valueOf(input)
    } catch (error) {
      throw fail(error.message)
    }
  }
  return JSON.stringify(body)
}

function showProblem(form, { violations, detail, message, hint }) {
  for (const place of form.querySelectorAll('[data-error]')) place.textContent = ''
  for (const input of form.querySelectorAll('[aria-invalid]')) input.removeAttribute('aria-invalid')
  const general = form.querySelector('[data-error=""]')
  if (!violations) general.textContent = [detail ?? message, hint].filter(Boolean).join(' ')
  for (const { propertyPath, message: text } of violations ?? []) {
    const place = [...form.querySelectorAll('[data-error]')].find(
      ({ dataset }) => dataset.error && `${propertyPath}.`.startsWith(`${dataset.error}.`),
    )
    if (place) form.elements.namedItem(place.dataset.error).setAttribute('aria-invalid', 'true')
    ;(place ?? general).append(place || !propertyPath ? `${text}\n` : `${propertyPath}: ${text}\n`)
  }
  form.querySelector('[aria-invalid]')?.focus()
}

/** Follows the API's own IRIs on the host that this page came from. */
function visit(iri) {
  const url = new URL(iri, location.href)
  if (url.origin === base.origin || url.origin === location.origin)
    location.assign(url.pathname + url.search)
  else location.reload()
}

async function submit(form) {
  const { method, etag, after } = form.dataset
  const body = bodyOf(form)
  const type = method === 'PATCH' ? 'application/merge-patch+json' : 'application/json'
  const response = await call(form.getAttribute('action'), {
    method,
    body,
    headers: { ...(body && { 'Content-Type': type }), ...(etag && { 'If-Match': etag }) },
  })
  const [text, answered] = [await response.text(), response.headers.get('Content-Type') ?? '']
  if (!response.ok)
    return showProblem(
      form,
      answered.includes('json') ? JSON.parse(text) : { detail: `${response.status} ${text}` },
    )
  const next = response.headers.get('Location') ?? (response.redirected ? response.url : after)
  if (next) return visit(next)
  if (!text || answered.includes('ld+json')) return location.reload()
  showProblem(form, { violations: [] })
  form.querySelector('output').textContent = text
}

/** Fills a select from a collection, and adds a search box where one page does not hold it all. */
async function fillPicker(select, text = '') {
  const { collection, label, search } = select.dataset
  const response = await call(
    `${collection}?${new URLSearchParams({ itemsPerPage: 100, ...(text && { [search]: text }) })}`,
  )
  if (!response.ok || text !== (select.finder?.value ?? '')) return
  const { 'hydra:member': members, 'hydra:totalItems': total } = await response.json()
  const kept = [...select.options].filter(
    ({ selected, defaultSelected, value }) => selected || defaultSelected || !value,
  )
  for (const option of select.querySelectorAll('option'))
    if (!kept.includes(option)) option.remove()
  for (const member of members) {
    const iri = member['@id'] ?? member
    const [name = iri.replace(base.href, '/')] = [member[label] ?? []].flat()
    const option =
      kept.find(({ value }) => value === iri) ?? select.appendChild(new Option('', iri))
    option.text = name['@value'] ?? name
  }
  if (select.finder || !search || total <= members.length) return
  select.finder = Object.assign(document.createElement('input'), {
    type: 'search',
    placeholder: `Find among ${total}`,
  })
  select.finder.setAttribute('aria-label', `Find: ${select.labels[0].textContent}`)
  select.finder.addEventListener('input', () => fillPicker(select, select.finder.value))
  select.before(select.finder)
}

function prepare(root) {
  // A browser tidies the value of a date or a number, so that is what counts as unchanged.
  for (const input of root.querySelectorAll('input[name], textarea'))
    input.dataset.initial ??= input.value
  for (const select of root.querySelectorAll('select[data-collection]'))
    select.filling ??= select.closest('details:not([open])') ? undefined : fillPicker(select)
}

prepare(document)
document.addEventListener('toggle', ({ target }) => prepare(target), true)
document.querySelector('[data-sign-out]')?.addEventListener('click', () => saveToken(''))
document.addEventListener('submit', (event) => {
  const form = event.target
  event.preventDefault()
  if ('token' in form.dataset) return saveToken(form.querySelector('input').value)
  if ('filters' in form.dataset) {
    const given = [...new FormData(form)].filter(([, value]) => value !== '')
    return location.assign(`${form.getAttribute('action')}?${new URLSearchParams(given)}`)
  }
  if (form.busy) return
  form.busy = submit(form)
    .catch((error) => showProblem(form, error))
    .finally(() => (form.busy = undefined))
})

/** Shows the page's new state, or only says that there is one while a form is in use. */
async function refresh() {
  const busy = () =>
    document.querySelector('main details.operation[open], main :is(input, select):focus')
  const response = busy()
    ? undefined
    : await fetch(location.href, { headers: { Accept: 'text/html' } })
  const fresh = response && new DOMParser().parseFromString(await response.text(), 'text/html')
  if (!fresh || busy()) return (document.querySelector('[data-changed]').hidden = false)
  for (const selector of ['main', 'script[type="application/ld+json"]']) {
    const part = fresh.querySelector(selector)
    if (part) document.querySelector(selector).replaceWith(part)
  }
  prepare(document)
}

/** A browser has few connections to one host, so a tab in the background gives its own up. */
function follow({ hub }) {
  let source, timer
  const soon = () => (timer ??= setTimeout(() => ((timer = undefined), refresh()), 200))
  const listen = () => (source = Object.assign(new EventSource(hub), { onmessage: soon }))
  listen()
  document.addEventListener('visibilitychange', () => {
    source.close()
    if (document.hidden) return
    listen()
    if (!document.querySelector('main details.operation[open]')) soon()
  })
}

if (document.body.dataset.hub) follow(document.body.dataset)
