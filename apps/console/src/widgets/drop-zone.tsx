import { Upload } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { formatBytes } from '../core/format.ts';

interface DropZoneProps {
  label: string;
  onFile(file: File): void;
  children: ComponentChildren;
}

/** Takes a zip that is chosen here, or dropped anywhere on the page. */
export function DropZone({ label, onFile, children }: DropZoneProps): VNode {
  const [over, setOver] = useState(false);
  useEffect(() => {
    const life = new AbortController();
    const onDrag = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      setOver(event.type === 'dragover');
      const file = event.type === 'drop' && event.dataTransfer.files[0];
      if (file) onFile(file);
    };
    for (const type of ['dragover', 'dragleave', 'drop'] as const)
      addEventListener(type, onDrag, { signal: life.signal });
    return () => life.abort();
  }, [onFile]);

  function onChoice({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    const file = input.files?.[0];
    // So that the same file can be chosen again.
    input.value = '';
    if (file) onFile(file);
  }
  return (
    <label class={over ? 'drop-zone over' : 'drop-zone'}>
      <input type="file" accept=".zip" aria-label={label} onChange={onChoice} />
      <Upload />
      <span class="grow">{children}</span>
      <span class="button primary">{label}</span>
    </label>
  );
}

export function UploadProgress({ file, fraction }: { file: File; fraction: number }): VNode {
  return (
    <div class="stack">
      <p class="wrap">
        {fraction < 1 ? 'Uploading' : 'Checking'} {file.name} ({formatBytes(file.size)})
      </p>
      <progress aria-label="Upload" value={fraction} />
    </div>
  );
}
