<!-- Line icons on a 24-unit grid. They decorate; the text beside them carries the meaning. -->
<script lang="ts" module>
  const PATHS = {
    alert: 'M12 4 2.5 20h19ZM12 10v4.5M12 17.2v.1',
    arrow: 'M5 12h14M13 6l6 6-6 6',
    back: 'M19 12H5M11 6l-6 6 6 6',
    check: 'M5 12.5l4.5 4.5L19 7.5',
    copy: 'M9 9h11v11H9ZM5 15H4V4h11v1',
    cross: 'M6 6l12 12M18 6 6 18',
    download: 'M12 4v11M7 10.5l5 5 5-5M5 20h14',
    file: 'M14 3H6v18h12V7ZM14 3v4h4',
    globe: 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18ZM3 12h18M12 3c-5 5-5 13 0 18M12 3c5 5 5 13 0 18',
    info: 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18ZM12 11v5.5M12 7.7v.1',
    pause: 'M8.5 5v14M15.5 5v14',
    play: 'M7 4.5v15l12-7.5Z',
    shield: 'M12 3 4.5 6v6c0 4.5 3.2 7.5 7.5 9 4.3-1.5 7.5-4.5 7.5-9V6ZM8.5 12l2.5 2.5 4.5-5',
    spark: 'M12 3l2.2 6.8L21 12l-6.8 2.2L12 21l-2.2-6.8L3 12l6.8-2.2Z',
  };

  export type IconName = keyof typeof PATHS;
</script>

<script lang="ts">
  const { name }: { name: IconName } = $props();
</script>

<svg viewBox="0 0 24 24" aria-hidden="true"><path d={PATHS[name]} /></svg>

<style>
  svg {
    flex: none;
    width: 1.15em;
    height: 1.15em;
    vertical-align: -0.2em;
    fill: none;
    stroke: currentColor;
    stroke-width: 2;
    stroke-linecap: round;
    stroke-linejoin: round;
  }
</style>
