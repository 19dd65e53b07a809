import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Upcoming } from "../../index.ts";
import { chartLink } from "../link/route.ts";
import { Icon } from "../parts/icon.tsx";
import { Panel } from "../parts/layout.tsx";
import { Empty } from "../parts/states.tsx";
import { counted, grouped, roomText } from "../text/figures.ts";
import { dayAndTime, monthText, spanText } from "../text/times.ts";
import { CHECKS, COMING } from "../text/words.ts";

const FIRST_EVENTS = 7;
const FIRST_HOLDERS = 4;

export function Coming({ upcoming, now }: { upcoming: readonly Upcoming[]; now: number }): JSX.Element {
  const [isWhole, setWhole] = useState(false);
  // One that would catch a holder is never among those folded away.
  const shown = upcoming.filter(({ over }, index) => isWhole || index < FIRST_EVENTS || over.length > 0);
  return (
    <Panel title="Coming up" note="Next 35 days, Chicago time">
      {upcoming.length === 0 && <Empty icon="calendar" title="Nothing that is held expires or changes level" />}
      <ol class="coming">
        {shown.map((event) => (
          <Event
            key={`${event.at} ${event.kind} ${event.product} ${event.subject} ${event.level}`}
            event={event}
            now={now}
          />
        ))}
      </ol>
      {shown.length < upcoming.length && (
        <p class="foot">
          <button type="button" onClick={() => setWhole(true)}>
            Show {grouped(upcoming.length - shown.length)} more
          </button>
        </p>
      )}
    </Panel>
  );
}

function Event({ event, now }: { event: Upcoming; now: number }): JSX.Element {
  const { kind, at, product, subject, check, level, holders } = event;
  const [most, setMost] = useState(FIRST_HOLDERS);
  const over = event.over.toSorted((a, b) => Number(a.headroom) - Number(b.headroom));
  const month = /^\d{4}-/.test(subject) ? subject : null;
  const when = dayAndTime(at);
  return (
    <li>
      <time dateTime={at}>
        <b>{when.slice(0, -6)}</b> <small>{when.slice(-5)}</small>
      </time>
      <div>
        {check && level ? (
          <b>
            {product} {monthText(month)}: {CHECKS[check].toLowerCase()} {COMING[kind]} {kind === "start" ? "at" : "to"}{" "}
            {grouped(level)}
          </b>
        ) : (
          `${subject} ${COMING[kind]}`
        )}
        <small>
          In {spanText(Date.parse(at) - now)} · {counted(holders, "holder")}
          {check && over.length === 0 && ", none over its limit"}
        </small>
        {over.length > 0 && (
          <div class="caught violation">
            <strong>
              <Icon name="warning" /> Over if they do nothing
            </strong>
            {over.slice(0, most).map(({ holder, headroom }) => (
              <p key={holder} class="pair">
                <a href={chartLink({ holder, product, month })}>{holder}</a> <span>{roomText(headroom)}</span>
              </p>
            ))}
            {over.length > most && (
              <button type="button" onClick={() => setMost(most + 50)}>
                {grouped(over.length - most)} more
              </button>
            )}
          </div>
        )}
      </div>
    </li>
  );
}
