<?xml version="1.0" encoding="UTF-8"?>
<invoice number="2026-0147" issued="2026-03-02" due="2026-04-01" currency="EUR">
  <seller>
    <name>Example Tools Ltd</name>
    <address><line>1 Foundry Lane</line><line>Dublin 8</line></address>
  </seller>
  <buyer>
    <name>Example Möbel &amp; Design GmbH</name>
    <address><line>Werkstraße 12</line><line>50667 Köln</line></address>
  </buyer>
  <item code="GG-10" quantity="4" price="42.50" vat="23">Bowl gouge, 10 mm</item>
  <item code="BK-01" quantity="2" price="24.00" vat="9">Handbook of wood turning</item>
  <item code="CH-04" quantity="1" price="1189.00" vat="23">Four-jaw chuck with jaw set</item>
  <item code="AB-24" quantity="25" price="1.20" vat="23">Abrasive sheet, 240 grit</item>
  <note>Please quote the invoice number. Goods remain ours <em>until paid in full</em>.</note>
</invoice>
