import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { chromium } from 'playwright-core'
import { afterTest } from './cleanup.js'

const CHROMIUM = '/usr/bin/chromium'
const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8')

/** A page in Debian's Chromium. Requests that would leave this machine are refused, and noted. */
export async function openPage(options = {}) {
  if (!existsSync(CHROMIUM))
    throw new Error('chromium is not installed. .ci/run installs it on Debian.')
  const browser = await chromium.launch({ executablePath: CHROMIUM })
  afterTest(() => browser.close())
  const page = await browser.newPage({ viewport: { width: 1200, height: 760 }, ...options })
  page.setDefaultTimeout(20_000)
  const complaints = []
  await page.route(
    (url) => !['localhost', '127.0.0.1'].includes(url.hostname),
    (route) => (complaints.push(route.request().url()), route.abort()),
  )
  page.on('pageerror', (error) => complaints.push(error.message))
  page.on(
    'console',
    (message) => /Content Security Policy/.test(message.text()) && complaints.push(message.text()),
  )
  return { page, complaints }
}

export async function axeViolations(page) {
  await page.evaluate(AXE)
  const { violations } = await page.evaluate('axe.run()')
  return violations.map(({ id, nodes }) => `${page.url()} ${id}: ${nodes[0].html}`)
}
