<script lang="ts">
  import { byteSize, counted } from '../format.ts';

  interface Props {
    units: number;
    min: number;
    max: number;
    bytesEach: number;
  }

  let { units = $bindable(), min, max, bytesEach }: Props = $props();
  const id = $props.id();
  const size = $derived(`${counted(units, 'unit')}, ${byteSize(units * bytesEach)}`);
</script>

<div class="stack tight small">
  <div class="row apart">
    <label for={id}><strong>Your space</strong></label>
    <span aria-hidden="true">{size}</span>
  </div>
  <input {id} type="range" {min} {max} aria-valuetext={size} bind:value={units} />
</div>
