// Looks into the topology's canvas, through the Cytoscape instance that it keeps on its element.
import type { Tab } from './support.ts';

const CY = 'document.querySelector(".map-canvas")?._cyreg?.cy';

export const countOnMap = (tab: Tab, selector: string): Promise<number | undefined> =>
  tab.page.evaluate(`${CY}?.elements(${JSON.stringify(selector)}).length`);

export const switchPlaces = (tab: Tab): Promise<Record<string, { x: number; y: number }>> =>
  tab.page.evaluate(`Object.fromEntries(${CY}.nodes('.switch').map((node) => [node.id(), node.position()]))`);

export const zoomOf = (tab: Tab): Promise<number> => tab.page.evaluate(`${CY}.zoom()`);

/** Where in the window the switch or host with this label is. */
export async function spotOf(tab: Tab, label: string): Promise<[x: number, y: number]> {
  await tab.settle();
  const { x, y } = await tab.page.evaluate<{ x: number; y: number }>(
    `${CY}.nodes().filter((node) => node.data('label') === ${JSON.stringify(label)}).renderedPosition()`,
  );
  const box = await tab.page.locator('.map-canvas').boundingBox();
  return [x + (box?.x ?? 0), y + (box?.y ?? 0)];
}
