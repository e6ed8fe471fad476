<?xml version="1.0" encoding="UTF-8"?>
<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <ns prefix="i" uri="urn:example:invoice"/>
  <pattern id="invoice">
    <rule context="/i:invoice">
      <let name="sum" value="sum(i:line/xs:decimal(@amount))"/>
      <assert id="INV-1" flag="fatal" test="matches(i:seller/@vat, '^[A-Z]{2}[0-9A-Z]{8,12}$')">
        The seller needs a VAT number that begins with a country code.
      </assert>
      <assert id="INV-2" flag="fatal" test="xs:decimal(i:total) eq $sum">
        The total is <value-of select="i:total"/>, but the lines add up to <value-of select="$sum"/>.
      </assert>
      <assert id="INV-3" flag="warning" test="xs:date(@due) - xs:date(@issued) le xs:dayTimeDuration('P60D')">
        Payment should be due within 60 days.
      </assert>
    </rule>
    <rule context="i:line">
      <assert id="INV-4" flag="fatal"
              test="xs:decimal(@amount) eq round(xs:decimal(@quantity) * xs:decimal(@price), 2)">
        The amount must be the quantity times the price.
      </assert>
    </rule>
  </pattern>
</schema>
