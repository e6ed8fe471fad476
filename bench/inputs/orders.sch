<schema xmlns="http://purl.oclc.org/dsdl/schematron" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <title>Business rules for orders</title>
  <ns prefix="o" uri="urn:example:orders"/>
  <xsl:key name="customer" match="o:customer" use="@id"/>
  <xsl:key name="order" match="o:order" use="@id"/>

  <pattern id="structure">
    <rule context="o:customer">
      <assert test="normalize-space(o:name)">A customer has a name.</assert>
      <assert test="contains(substring-after(o:email, '@'), '.')">An address has a domain.</assert>
      <assert test="string-length(@country) = 2">A country code has two letters.</assert>
    </rule>
    <rule context="o:order">
      <assert test="o:line">An order has a line.</assert>
      <assert test="@status = 'open' or @status = 'paid' or @status = 'sent'">The status is a known one.</assert>
      <assert test="translate(@date, '0123456789', '9999999999') = '9999-99-99'">A date is YYYY-MM-DD.</assert>
    </rule>
    <rule context="o:order/o:line">
      <assert test="@number = count(preceding-sibling::o:line) + 1">Lines are numbered in order.</assert>
      <assert test="starts-with(@article, 'A-') and string-length(@article) = 7">An article is A-99999.</assert>
    </rule>
  </pattern>

  <pattern id="references">
    <rule context="o:order">
      <assert test="count(key('order', @id)) = 1">Order <value-of select="@id"/> is not unique.</assert>
      <assert test="key('customer', @customer)">Customer <value-of select="@customer"/> is unknown.</assert>
    </rule>
  </pattern>

  <pattern id="amounts">
    <rule context="o:order">
      <let name="sum" value="sum(o:line/@amount)"/>
      <assert test="@total = $sum">The total should be <value-of select="$sum"/>.</assert>
      <report test="@status = 'open' and @total > 25000">This <name/> needs approval.</report>
    </rule>
    <rule context="o:line">
      <assert test="@quantity > 0 and @quantity = floor(@quantity)">A quantity is a positive integer.</assert>
      <assert test="@amount = @quantity * @price">An amount is the quantity times the price.</assert>
    </rule>
  </pattern>
</schema>
