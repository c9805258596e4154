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

/** JSON as it was typed. It is put into the body as text, so that no digit is rounded. */
class Typed {
  constructor(text) {
    JSON.parse(text)
    this.text = text
  }
}

function stringify(value) {
  if (value instanceof Typed) return value.text
  if (value === null || typeof value !== 'object') return JSON.stringify(value)
  if (Array.isArray(value)) return `[${value.map(stringify).join()}]`
  return `{${Object.entries(value)
    .map(([key, inner]) => `${JSON.stringify(key)}:${stringify(inner)}`)
    .join()}}`
}

function textsOf(fieldset) {
  const texts = [...fieldset.querySelectorAll('.translation')].flatMap(
    ({ children: [tag, { value }] }) => {
      if (!value.trim()) return []
      return tag.value.trim() ? { '@value': value, '@language': tag.value.trim() } : value
    },
  )
  return 'many' in fieldset.dataset || texts.length > 1 ? texts : (texts[0] ?? null)
}

function jsonOf({ value, dataset }) {
  if (!value.trim()) return null
  const typed = new Typed(value)
  // A patch would merge a plain object into the stored one.
  return dataset.json === 'literal' ? { '@value': value, '@type': 'rdf:JSON' } : typed
}

function valueOf(input) {
  if ('texts' in input.dataset) return textsOf(input)
  if (input.multiple) return [...input.selectedOptions].map(({ value }) => value)
  if ('json' in input.dataset) return jsonOf(input)
  if ('many' in input.dataset) return input.value.split('\n').filter((line) => line.trim())
  if (input.value === '') return null
  return input.type === 'datetime-local' ? `${input.value}Z` : input.value
}

function isChanged(input) {
  if (input.elements) return [...input.elements].some(isChanged)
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
  return stringify(body)
}

function showProblem(form, { violations, detail, message, hint }) {
  for (const place of form.querySelectorAll('[data-error]')) place.textContent = ''
  for (const input of form.querySelectorAll('[aria-invalid]')) input.removeAttribute('aria-invalid')
  const general = form.querySelector('[data-error=""]')
  if (!violations) general.textContent = [detail ?? message, hint].filter(Boolean).join(' ')
  for (const { propertyPath, message: text } of violations ?? []) {
    const place = [...form.querySelectorAll('[data-error]')].find(
      ({ dataset }) =>
        dataset.error && `${propertyPath}.`.replace('[', '.').startsWith(`${dataset.error}.`),
    )
    if (place) form.elements.namedItem(place.dataset.error).setAttribute('aria-invalid', 'true')
    ;(place ?? general).append(
      place?.dataset.error === propertyPath || !propertyPath
        ? `${text}\n`
        : `${propertyPath}: ${text}\n`,
    )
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

/** Returns the best for the reader of a field's texts, which may be a language map. */
function bestText(given) {
  const texts = [given ?? []].flat().flatMap((one) => {
    if (typeof one !== 'object') return [['', one]]
    return '@value' in one ? [[one['@language'] ?? '', one['@value']]] : Object.entries(one)
  })
  const inLanguage = (language) =>
    texts.find(([tag]) => `${tag.toLowerCase()}-`.startsWith(`${language}-`))
  const [, text] =
    document.body.dataset.languages.split(',').map(inLanguage).find(Boolean) ?? texts[0] ?? []
  return [text].flat()[0]
}

/** Fills a select from a collection, and adds a search box where one page does not hold it all. */
async function fillPicker(select, text = '') {
  const { collection, label, search, order } = select.dataset
  const response = await call(
    `${collection}?${new URLSearchParams({ itemsPerPage: 100, ...(order && { [order]: 'asc' }), ...(text && { [search]: text }) })}`,
  )
  if (!response.ok || text !== (select.finder?.value ?? '')) return
  const { 'hydra:member': members, 'hydra:totalItems': total } = await response.json()
  // The page's own options are the stored values, and the codes that the description lists.
  select.given ??= [...select.options]
  const kept = [...select.options].filter(
    (option) => option.selected || select.given.includes(option),
  )
  for (const option of select.querySelectorAll('option'))
    if (!kept.includes(option)) option.remove()
  for (const member of members) {
    const iri = member['@id'] ?? member

    const option =
      kept.find(({ value }) => value === iri) ?? select.appendChild(new Option('', iri))
    option.text = bestText(member[label]) ?? iri.replace(base.href, '/')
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
