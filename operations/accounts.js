import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto'
import { promisify } from 'node:util'
import rdf from 'rdf-ext'

const shop = rdf.namespace('https://bookshop.example/terms#')
const derive = (password, salt) => promisify(scrypt)(password.normalize(), salt, 32)

/** Runs after validation, which has seen the password as it was typed. */
export async function hashPassword({ resource, previous }) {
  const password = resource.out(shop.password).value
  if (password === previous?.out(shop.password).value) return
  const salt = randomBytes(16).toString('hex')
  const hash = await derive(password, salt)
  resource.deleteOut(shop.password).addOut(shop.password, `scrypt:${salt}:${hash.toString('hex')}`)
}

export async function login(req, res) {
  const body = await req.dataset()
  const [username, password] = [shop.username, shop.password].map(
    (property) => [...body.match(null, property)][0].object.value,
  )
  const { members } = await req.hydra.system.list('/accounts', { username })
  const account = members.find((member) => member.username === username)
  // An unknown name takes as long as a wrong password.
  const [, salt, hash] = (account?.password ?? `scrypt::${'0'.repeat(64)}`).split(':')
  if (!timingSafeEqual(await derive(password, salt), Buffer.from(hash, 'hex'))) {
    throw Object.assign(new Error('The username or the password is wrong.'), {
      status: 401,
      headers: { 'WWW-Authenticate': 'Bearer' },
    })
  }
  res
    .set('Cache-Control', 'no-store')
    .json({ token: await req.hydra.issueToken({ sub: username }) })
}
