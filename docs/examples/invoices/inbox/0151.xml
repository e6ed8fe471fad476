<?xml version="1.0" encoding="UTF-8"?>
<invoice xmlns="urn:example:invoice" number="0151" issued="2026-03-02" due="2026-04-01">
  <seller vat="NL000099998B57">Turning Tools</seller>
  <line quantity="3" price="0.10" amount="0.30">Sanding disc</line>
  <line quantity="2" price="42.50" amount="85.00">Bowl gouge</line>
  <total>85.30</total>
</invoice>
