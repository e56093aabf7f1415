export { Chart } from './chart.tsx';
export { Button, SearchBox, Select } from './controls.tsx';
export { Form } from './form.tsx';
export { Badge, Card, Facts, Notice, Page, Stat, Tabs } from './layout.tsx';
export { confirm, formDialog, openDialog, toast } from './overlays.tsx';
export { AdminsOnly, Empty, Failed, Loaded, Loading } from './states.tsx';
export { type Column, Table } from './table.tsx';
