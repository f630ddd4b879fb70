<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-dripstone-recording">
    <comment>Dripstone recording</comment>
    <icon name="dripstone"/>
    <glob pattern="*.dripstone"/>
  </mime-type>
</mime-info>
