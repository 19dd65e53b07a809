import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import type { ImportResult } from "../../index.ts";
import { ask, Trouble, troubleOf } from "../link/api.ts";
import { useDesk } from "../link/desk.ts";
import { useRoute } from "../link/route.ts";
import { Icon } from "../parts/icon.tsx";
import { Notice } from "../parts/layout.tsx";
import { Failure, Forbidden, Loading } from "../parts/states.tsx";
import { counted } from "../text/figures.ts";
import { ImportOptions, importOptions } from "./import-options.tsx";
import { Imported } from "./import-result.tsx";

export function Import(): JSX.Element {
  const { when } = useRoute();
  const { session } = useDesk();
  const [queue, setQueue] = useState<{ files: File[]; turn: number }>({ files: [], turn: 0 });
  const [isWriting, setWriting] = useState(false);
  const [file, ...waiting] = queue.files;
  const take = (files: File[]): void => {
    if (!isWriting) setQueue({ files, turn: queue.turn + 1 });
  };
  if (!session.scopes.includes("write")) return <Forbidden scope="write" action="import files" />;
  return (
    <div class="columns">
      <div class="stack">
        {(when.asOf ?? when.knownAt) && (
          <Notice tone="plain" icon="info" title="An import always adds to the ledger as it is today.">
            As-of and known-at do not apply to it.
          </Notice>
        )}
        <DropZone take={take} file={file} />
        {waiting.length > 0 && (
          <Notice tone="plain" icon="info" title={`${counted(waiting.length, "more file waits", "more files wait")}:`}>
            {waiting.map(({ name }) => name).join(", ")}
          </Notice>
        )}
        {file && (
          <Upload
            key={queue.turn}
            file={file}
            isWriting={isWriting}
            setWriting={setWriting}
            next={() => take(waiting)}
            hasNext={waiting.length > 0}
          />
        )}
      </div>
      <fieldset disabled={isWriting}>
        <ImportOptions />
      </fieldset>
    </div>
  );
}

function DropZone({ take, file }: { take: (files: File[]) => void; file: File | undefined }): JSX.Element {
  const [isOver, setOver] = useState(false);
  // The whole window takes the drop: a near miss would make the browser leave the page for the file.
  useEffect(() => {
    const onDrag = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setOver(event.type === "dragover");
      if (event.type === "drop") take([...event.dataTransfer.files]);
    };
    const types = ["dragover", "dragleave", "drop"] as const;
    for (const type of types) addEventListener(type, onDrag);
    return () => {
      for (const type of types) removeEventListener(type, onDrag);
    };
  }, [take]);
  const onChange = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    if (currentTarget.files?.length) take([...currentTarget.files]);
    // So that the same file can be chosen again once it is mended.
    currentTarget.value = "";
  };
  return (
    <label class={`drop${isOver ? " over" : ""}${file ? " filled" : ""}`}>
      <Icon name="upload" />
      <strong>{file ? file.name : "Drop a file here, or choose one"}</strong>
      <span class="note">
        {file
          ? "Drop or choose another to replace it."
          : "Activity, prices, ownership or exemptions as CSV, XLSX or JSON; Flex XML; FIX; FIXML. You see a dry run first."}
      </span>
      <input class="unseen" type="file" multiple onChange={onChange} />
    </label>
  );
}

interface UploadProps {
  file: File;
  isWriting: boolean;
  setWriting: (isWriting: boolean) => void;
  next: () => void;
  hasNext: boolean;
}

function Upload({ file, isWriting, setWriting, next, hasNext }: UploadProps): JSX.Element {
  const options = JSON.stringify(importOptions(useRoute().params));
  const [state, setState] = useState<{ result?: ImportResult; trouble?: Trouble }>({});
  const [tries, setTries] = useState(0);
  const { result, trouble } = state;
  const isDone = result?.dryRun === false;
  const post = (dryRun: boolean, signal?: AbortSignal): Promise<ImportResult> =>
    ask({ path: "imports", query: { ...JSON.parse(options), name: file.name, dryRun }, body: file }, signal);

  // A change of options voids the dry run at once, so that only what has been seen can be confirmed.
  useLayoutEffect(() => {
    if (isDone) return undefined;
    const request = new AbortController();
    setState({});
    post(true, request.signal).then(
      (answer) => request.signal.aborted || setState({ result: answer }),
      (error: unknown) => request.signal.aborted || setState({ trouble: troubleOf(error) }),
    );
    return () => request.abort();
  }, [options, tries]);

  const confirm = async (): Promise<void> => {
    if (isWriting) return;
    setWriting(true);
    try {
      setState({ result: await post(false) });
    } catch (error) {
      const unsure = "No answer came, so the file may or may not have been imported.";
      const failure = troubleOf(error);
      setState({
        trouble: failure.status ? failure : new Trouble(0, unsure, "Try again: no row is ever booked twice."),
      });
    }
    setWriting(false);
  };

  const leave = (
    <button type="button" disabled={isWriting} onClick={next}>
      {isDone ? (hasNext ? "Next file" : "Import another") : "Discard"}
    </button>
  );
  if (trouble) {
    return (
      <>
        <Failure trouble={trouble} again={() => setTries(tries + 1)} />
        <div class="row">{leave}</div>
      </>
    );
  }
  if (!result) return <Loading />;
  const tools = (
    <>
      {leave}
      {Boolean(result.wouldAppend?.count) && (
        <button type="button" class="primary" aria-disabled={isWriting} onClick={confirm}>
          {isWriting ? "Importing" : "Confirm the import"}
        </button>
      )}
    </>
  );
  return <Imported result={result} tools={tools} />;
}
