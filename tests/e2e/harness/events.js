import { cleanUp } from './cleanup.js';
import { send } from './http.js';
import { until } from './wait.js';

class EventStream {
  /** `{id, event, data}` for each message that has data, which is parsed as JSON. */
  events = [];
  comments = [];
  /** The stream as it came. */
  text = '';
  lastId = undefined;
  ended = false;
  #unfinished = '';

  constructor(response) {
    this.response = response;
    this.status = response.statusCode;
    this.headers = response.headers;
    response.setEncoding('utf8').on('data', (chunk) => {
      this.text += chunk;
      const messages = (this.#unfinished + chunk).split('\n\n');
      this.#unfinished = messages.pop();
      messages.forEach((message) => this.#take(message));
    });
    // A stream has no orderly end, so a broken one is no error.
    response.on('error', () => {}).on('close', () => (this.ended = true));
  }

  /** The first event, past or to come, that `matches`. */
  find(matches) {
    return until(
      () => this.events.find(matches),
      () => `an event with ${matches} in\n${this.text.slice(-4000)}`,
    );
  }

  close() {
    this.response.destroy();
  }

  #take(message) {
    const fields = {};
    for (const line of message.split('\n')) {
      const [, name, value] = /^([^:]*):? ?(.*)$/s.exec(line);
      if (name === '') this.comments.push(value);
      else fields[name] = value;
    }
    this.lastId = fields.id ?? this.lastId;
    if (fields.data) this.events.push({ id: fields.id, event: fields.event, data: JSON.parse(fields.data) });
  }
}

/** Reads server-sent events. Takes the options of `request`. */
export async function readEvents(t, url, options) {
  const stream = new EventStream(await send(url, options));
  cleanUp(t, () => stream.close());
  return stream;
}
