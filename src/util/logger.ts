// The logger that the middleware writes to, and the default one.

/** The part of pino's interface that Boxturtle calls. */
export interface Logger {
  warn(details: object, message: string): void
  error(details: object, message: string): void
}

export const consoleLogger: Logger = {
  warn: (_details, message) => console.warn(`boxturtle: ${message}`),
  error: (details, message) =>
    console.error(`boxturtle: ${message}`, ...('err' in details ? [details.err] : [])),
}
