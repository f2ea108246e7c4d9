<?xml version="1.0" encoding="UTF-8"?>
<scenarios format="1" suite="pump" source="Pump manual">
  <case topic="commands" name="self-test" rule="A self-test in a session ends within 3 s and leaves the setpoint alone">
    <read register="Speed setpoint" capture="speed"/>
    <write register="Session control" value="1"/>
    <write register="Command" value="7"/>
    <poll register="Command status" within="3s"><expect value="2"/></poll>
    <read register="Speed setpoint"><expect value="$speed"/></read>
    <clean-up><write register="Session control" value="0"/></clean-up>
  </case>

  <case topic="sessions" name="times-out" rule="A session that is not used ends after 30 s">
    <write register="Session control" value="1"/>
    <wait time="27s"/>
    <read register="Session state"><expect value="1"/></read>
    <poll register="Session state" within="6s" every="500ms"><expect value="0"/></poll>
    <clean-up><write register="Session control" value="0"/></clean-up>
  </case>

  <case topic="logs" name="wraps" rule="A full log drops its oldest event for a new one">
    <read register="Event 1 number" capture="newest"/>
    <read register="Event count" capture="count"/>
    <repeat times="4"><write register="Test event" value="1"/></repeat>
    <read register="Event count"><expect value="$count+4"/></read>
    <read register="Event 1 number"><expect value="$newest+4"/></read>
    <read register="Event 3 number"><expect value="$newest+2"/></read>
  </case>
</scenarios>
