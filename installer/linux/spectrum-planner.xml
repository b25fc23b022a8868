<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-spectrum-planner-project">
    <comment>Spectrum Planner project</comment>
    <icon name="spectrum-planner"/>
    <glob pattern="*.splan"/>
  </mime-type>
</mime-info>
