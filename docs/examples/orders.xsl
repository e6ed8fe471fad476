<?xml version="1.0" encoding="UTF-8"?>
<!-- Sums the orders in a JSON file by country. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:o="urn:example:orders" expand-text="yes">
  <xsl:output method="json"/>
  <xsl:param name="least" as="xs:decimal" select="0"/>

  <xsl:function name="o:gross" as="xs:decimal" visibility="public">
    <xsl:param name="net" as="xs:decimal"/>
    <xsl:param name="vat" as="xs:decimal"/>
    <xsl:sequence select="round($net * (1 + $vat div 100), 2)"/>
  </xsl:function>

  <xsl:template match=".[. instance of map(*)]">
    <xsl:map>
      <xsl:for-each-group select="?orders?*[?net ge $least]" group-by="?country">
        <xsl:map-entry key="current-grouping-key()"
                       select="sum(current-group() ! o:gross(xs:decimal(?net), xs:decimal(?vat)))"/>
      </xsl:for-each-group>
    </xsl:map>
  </xsl:template>

  <xsl:template name="usage">Sums orders of {$least} or more.&#10;</xsl:template>
</xsl:stylesheet>
