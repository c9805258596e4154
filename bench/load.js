// The load, in a process of its own. It speaks just enough HTTP to take little of the machine.
import { connect } from 'node:net'
import { WORKLOADS } from './workloads.js'

const CONNECTIONS = 16
const sources = new Map()

function encode({
  path,
  body,
  type,
  accept = 'application/ld+json',
  method = body ? 'POST' : 'GET',
}) {
  const content = body
    ? `Content-Type: ${type}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n`
    : ''
  return `${method} ${path} HTTP/1.1\r\nHost: bench.example\r\nAccept: ${accept}\r\n${content}\r\n${body ?? ''}`
}

function isComplete(text) {
  const head = text.indexOf('\r\n\r\n')
  if (head === -1) return false
  const length = /\r\ncontent-length: (\d+)/i.exec(text.slice(0, head))?.[1]
  return length ? text.length >= head + 4 + Number(length) : text.endsWith('\r\n0\r\n\r\n')
}

/** Only right answers count: a wrong one ends the run. */
function check(text, { path, status = 200, expect, members }) {
  const listed = members === undefined || text.split('"isbn":').length - 1 === members
  if (text.startsWith(`HTTP/1.1 ${status}`) && text.includes(expect) && listed) return
  throw new Error(`A wrong answer to ${path}, which should hold ${expect}:\n${text.slice(0, 1500)}`)
}

function client(port, next, goOn, latencies) {
  return new Promise((resolve, reject) => {
    const socket = connect(port, '127.0.0.1').setNoDelay().setEncoding('latin1').on('error', reject)
    let request, sent, text
    const send = () => {
      if (!goOn()) return resolve(socket.destroy())
      ;[request, text] = [next(), '']
      sent = performance.now()
      socket.write(encode(request))
    }
    socket.on('connect', send).on('data', (chunk) => {
      if (!isComplete((text += chunk))) return
      latencies.push(performance.now() - sent)
      check(text, request)
      if (/\r\nconnection: close/i.test(text.slice(0, 500)))
        resolve(client(port, next, goOn, latencies))
      else send()
    })
  })
}

process.on('message', async ({ port, workload, size, seconds, requests = Infinity }) => {
  const name = `${workload} ${size}`
  if (!sources.has(name)) sources.set(name, WORKLOADS[workload](size))
  const [latencies, start] = [[], performance.now()]
  const goOn = () => performance.now() - start < seconds * 1000 && latencies.length < requests
  await Promise.all(
    Array.from({ length: CONNECTIONS }, () => client(port, sources.get(name), goOn, latencies)),
  )
  const rate = (latencies.length * 1000) / (performance.now() - start)
  process.send({ rate, p99: latencies.sort((a, b) => a - b)[Math.floor(latencies.length * 0.99)] })
})
