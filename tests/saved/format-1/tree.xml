<opsa-mef>
<define-fault-tree name="Pumps">
<define-gate name="Top"><or><basic-event name="pump"/><basic-event name="valve"/></or></define-gate>
<define-basic-event name="pump"><mul><float value="2"/><uniform-deviate><float value="0.01"/><float value="0.05"/></uniform-deviate></mul></define-basic-event>
<define-basic-event name="valve"><periodic-test><float value="1e-3"/><float value="60"/><float value="60"/><system-mission-time/></periodic-test></define-basic-event>
</define-fault-tree>
</opsa-mef>
